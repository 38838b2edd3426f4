//! A window, and what the screen shows of it.

use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};
use windows_sys::Win32::Foundation::{HWND, RECT};
use windows_sys::Win32::Graphics::Gdi::*;
use windows_sys::Win32::Graphics::OpenGL::GetPixelFormat;
use windows_sys::Win32::UI::WindowsAndMessaging::*;
use windows_sys::w;

// Colours are 0xRRGGBB.
pub const RED: u32 = 0xFF0000;
pub const GREEN: u32 = 0x00FF00;
pub const BLUE: u32 = 0x0000FF;

/// Only a hang takes this long.
const TIMEOUT: Duration = Duration::from_secs(20);

/// A window with no border or title bar, so that all of it is client area.
pub struct Window(pub HWND);

impl Window {
    pub fn new(left: i32, (width, height): (i32, i32)) -> Self {
        let name = w!("vkegl test");
        let none = null_mut();
        let class =
            WNDCLASSW { lpfnWndProc: Some(DefWindowProcW), lpszClassName: name, ..Default::default() };
        let style = WS_POPUP | WS_VISIBLE;
        // SAFETY: the class and the name outlive the calls.
        let window = unsafe {
            RegisterClassW(&class);
            CreateWindowExW(
                WS_EX_TOPMOST,
                name,
                name,
                style,
                left,
                8,
                width,
                height,
                none,
                none,
                none,
                null(),
            )
        };
        assert!(!window.is_null());
        handle_messages();
        Self(window)
    }

    pub fn resize(&self, (width, height): (i32, i32)) {
        // SAFETY: Windows validates the handle.
        let resized =
            unsafe { SetWindowPos(self.0, null_mut(), 0, 0, width, height, SWP_NOMOVE | SWP_NOZORDER) };
        assert_ne!(resized, 0);
        handle_messages();
    }

    pub fn minimise(&self) {
        self.show(SW_MINIMIZE);
    }

    pub fn restore(&self) {
        self.show(SW_RESTORE);
    }

    fn show(&self, command: i32) {
        // SAFETY: Windows validates the handle.
        unsafe {
            ShowWindow(self.0, command);
            handle_messages();
            assert_eq!(IsIconic(self.0) != 0, command == SW_MINIMIZE);
        }
    }

    pub fn destroy(&self) {
        // SAFETY: Windows validates the handle.
        assert_ne!(unsafe { DestroyWindow(self.0) }, 0);
    }

    pub fn device_context(&self) -> HDC {
        // SAFETY: Windows validates the handle.
        unsafe { GetDC(self.0) }
    }

    /// The index of the window's pixel format, or zero if none has been set.
    pub fn pixel_format(&self) -> i32 {
        // SAFETY: Windows validates the handle.
        unsafe { GetPixelFormat(self.device_context()) }
    }

    /// The size and the pixels of the part of the screen that the window covers, top row first.
    fn on_screen(&self) -> ((i32, i32), Vec<u32>) {
        let mut area = RECT::default();
        let mut info = BITMAPINFO::default();
        let mut bits = null_mut();
        // SAFETY: the bitmap has four bytes a pixel and no padding, and is read before it is deleted.
        unsafe {
            GetWindowRect(self.0, &mut area);
            let width = area.right - area.left;
            let height = area.bottom - area.top;
            let header = &mut info.bmiHeader;
            header.biSize = size_of_val(header) as u32;
            header.biPlanes = 1;
            header.biBitCount = 32;
            header.biWidth = width;
            header.biHeight = -height;
            let screen = GetDC(null_mut());
            let copy = CreateCompatibleDC(null_mut());
            let bitmap = CreateDIBSection(copy, &info, DIB_RGB_COLORS, &mut bits, null_mut(), 0);
            SelectObject(copy, bitmap);
            assert_ne!(BitBlt(copy, 0, 0, width, height, screen, area.left, area.top, SRCCOPY), 0);
            let pixels = std::slice::from_raw_parts(bits.cast::<u32>(), (width * height) as usize);
            let pixels = pixels.iter().map(|pixel| pixel & 0xFF_FFFF).collect();
            DeleteDC(copy);
            DeleteObject(bitmap);
            ReleaseDC(null_mut(), screen);
            ((width, height), pixels)
        }
    }

    /// Repaints until each of the window's pixels on the screen has the colour that `expected(size, position)` returns.
    /// Wine maps and resizes its X windows some time after the Win32 call, so a single frame could come too early.
    #[track_caller]
    pub fn expect(&self, paint: impl Fn(), expected: impl Fn((i32, i32), (i32, i32)) -> u32) {
        let start = Instant::now();
        loop {
            handle_messages();
            paint();
            let (size, pixels) = self.on_screen();
            let places = (0..).map(|index| (index % size.0, index / size.0));
            let Some((place, got)) = places.zip(pixels).find(|&(place, got)| got != expected(size, place))
            else {
                return;
            };
            assert!(
                start.elapsed() < TIMEOUT,
                "{place:?} of {size:?} is {got:06x}, not {:06x}",
                expected(size, place)
            );
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    /// Waits for what `gl::draw_scene` draws.
    #[track_caller]
    pub fn expect_scene(&self, paint: impl Fn(), background: u32) {
        self.expect(
            paint,
            |(width, height), (x, y)| if x < width / 2 && y >= height / 2 { BLUE } else { background },
        );
    }
}

pub fn handle_messages() {
    let mut message = MSG::default();
    // SAFETY: `message` is writable, and is dispatched unchanged.
    unsafe {
        while PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
            DispatchMessageW(&message);
        }
    }
}
