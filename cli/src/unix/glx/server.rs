//! Asks the X server which clients have a GLX context. The server records every context, even one that renders
//! directly.

use std::error::Error;
use x11rb::protocol::res::{ClientIdMask, ClientIdSpec, ConnectionExt as _};
use x11rb::protocol::xproto::{Atom, ConnectionExt as _};
use x11rb::rust_connection::RustConnection;

const EVERY_CLIENT: u32 = 0;

pub struct Server {
    connection: RustConnection,
    /// The atom of the X-Resource extension's resource type for a GLX context.
    context_type: Atom,
}

impl Server {
    pub fn connect() -> Result<Self, Box<dyn Error>> {
        let (connection, _screen) = RustConnection::connect(None)?;
        let context_type = connection.intern_atom(false, b"GLXContext")?.reply()?.atom;
        Ok(Self { connection, context_type })
    }

    /// The IDs of the processes that own a GLX context, among those that `is_of_interest` accepts.
    pub fn owners_of_glx_contexts(
        &self,
        is_of_interest: impl Fn(u32) -> bool,
    ) -> Result<Vec<u32>, Box<dyn Error>> {
        let question = ClientIdSpec { client: EVERY_CLIENT, mask: ClientIdMask::LOCAL_CLIENT_PID };
        let mut owners = Vec::new();
        for client in self.connection.res_query_client_ids(&[question])?.reply()?.ids {
            let Some(&pid) = client.value.first().filter(|&&pid| is_of_interest(pid)) else { continue };
            // The client may have disconnected since it was listed.
            let Ok(resources) = self.connection.res_query_client_resources(client.spec.client)?.reply()
            else {
                continue;
            };
            if resources.types.iter().any(|kind| kind.resource_type == self.context_type && kind.count > 0) {
                owners.push(pid);
            }
        }
        Ok(owners)
    }
}
