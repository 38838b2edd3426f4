//! A second connection that detects a grab, by testing whether the server answers any client but the app. X has no
//! request that says who has grabbed the server.
//!
//! A grabbed server does not even answer a new client's set-up request, and libxcb would block on that. So this module
//! implements the small part of the protocol that it needs, on a socket that never blocks.

use super::peer::Peer;
use crate::base::socket::is_readable_within;
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::net::UnixStream;
use std::time::Duration;
use x11rb::protocol::xproto::GET_INPUT_FOCUS_REQUEST;
use x11rb::reexports::x11rb_protocol::connect::Connect;
use x11rb::reexports::x11rb_protocol::xauth::get_auth;
use x11rb::rust_connection::DefaultStream;

/// The size of the reply that we ask for, and of an event.
const PACKET_BYTES: usize = 32;

/// The first byte of a reply.
const REPLY: u8 = 1;

pub(super) struct GrabDetector {
    socket: UnixStream,
    awaited: Awaited,
}

enum Awaited {
    Nothing,
    SetupReply(Connect),
    Reply { packet: [u8; PACKET_BYTES], received: usize },
}

impl GrabDetector {
    pub fn connect(server: &Peer) -> io::Result<Self> {
        app_process::block_sigpipe();
        let (stream, (family, host)) =
            DefaultStream::from_unix_stream(UnixStream::connect_addr(&server.address)?)?;
        let mut socket = UnixStream::from(stream.as_fd().try_clone_to_owned()?);
        if !server.is_peer_of(socket.as_raw_fd()) {
            return Err(io::ErrorKind::NotFound.into());
        }
        // With no authority file, the server may still let us in.
        let (method, secret) = get_auth(family, &host, server.display).ok().flatten().unwrap_or_default();
        let (greeting, request) = Connect::with_authorization(method, secret);
        socket.write_all(&request)?;
        Ok(Self { socket, awaited: Awaited::SetupReply(greeting) })
    }

    /// Whether the server has yet to answer the set-up or the last request.
    pub fn is_waiting(&self) -> bool {
        !matches!(self.awaited, Awaited::Nothing)
    }

    /// Sends a request that has a reply and no effect.
    pub fn ask(&mut self) -> io::Result<()> {
        app_process::block_sigpipe();
        let [length_first, length_second] = 1_u16.to_ne_bytes();
        self.socket.write_all(&[GET_INPUT_FOCUS_REQUEST, 0, length_first, length_second])?;
        self.awaited = Awaited::Reply { packet: [0; PACKET_BYTES], received: 0 };
        Ok(())
    }

    /// Reads until the pending request is answered, or until nothing has arrived for `timeout`.
    pub fn listen(&mut self, timeout: Duration) -> io::Result<()> {
        while self.is_waiting() && is_readable_within(timeout, &self.socket) {
            self.read()?;
        }
        Ok(())
    }

    fn read(&mut self) -> io::Result<()> {
        let mut read = |room: &mut [u8]| match self.socket.read(room)? {
            0 => Err(io::Error::from(io::ErrorKind::UnexpectedEof)),
            count => Ok(count),
        };
        let is_answered = match &mut self.awaited {
            Awaited::Nothing => true,
            // A server that refuses us closes the connection, so the next request fails.
            Awaited::SetupReply(greeting) => {
                let count = read(greeting.buffer())?;
                greeting.advance(count)
            }
            // Events have to be skipped, since the server sends one to every client when the keyboard mapping changes.
            Awaited::Reply { packet, received } => {
                *received = (*received + read(&mut packet[*received..])?) % PACKET_BYTES;
                *received == 0 && packet[0] == REPLY
            }
        };
        if is_answered {
            self.awaited = Awaited::Nothing;
        }
        Ok(())
    }
}
