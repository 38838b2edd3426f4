//! `glXUseXFont`: the server draws each glyph into a bitmap, which becomes a display list.

use crate::base::egl;
use crate::base::error::{BAD_ALLOC, BAD_FONT, GLX_BAD_CONTEXT_STATE, Result, error};
use crate::objects::connection::Connection;
use khronos::gl;
use khronos::tables::GlFunctions;
use x11rb::image::Image;
use x11rb::protocol::xproto::{
    ChangeGCAux, Char2b, Charinfo, ConnectionExt, CreateGCAux, GcontextWrapper, PixmapWrapper,
    QueryFontReply, Rectangle,
};
use x11rb::xcb_ffi::XCBConnection;

/// A core or ES context refuses the query of `GL_LIST_INDEX`, and leaves this value.
const NO_DISPLAY_LISTS: i32 = -1;

pub fn use_font(connection: &Connection, font: u32, first: i32, count: i32, first_list: i32) -> Result<()> {
    let Some(gl) = egl::library().gl() else { return Ok(()) };
    let xcb = &*connection.xcb;
    let metrics = xcb.query_font(font).ok().and_then(|cookie| cookie.reply().ok());
    let metrics = metrics.ok_or_else(|| error!(BAD_FONT, "{font:#x} is not a font").about(font))?;
    let mut open_list = NO_DISPLAY_LISTS;
    // SAFETY: a context is current, and there is room for the answer.
    unsafe { gl.glGetIntegerv(gl::LIST_INDEX, &mut open_list) };
    if open_list == NO_DISPLAY_LISTS {
        return Ok(());
    } else if open_list != 0 {
        return Err(error!(GLX_BAD_CONTEXT_STATE, "a display list is being compiled"));
    }

    // SAFETY: a context is current, and each bitmap has the size of its glyph.
    unsafe {
        gl.glPushClientAttrib(gl::CLIENT_PIXEL_STORE_BIT);
        scopeguard::defer!(gl.glPopClientAttrib());
        unpack_tightly(gl);
        for index in 0..count {
            let code = u16::try_from(first.wrapping_add(index)).ok();
            let glyph = code.and_then(|code| Some((code, glyph_of(&metrics, code)?)));
            let draw = |(code, glyph)| {
                Some((glyph, bitmap_of(xcb, connection.server.screens[0].root, font, code, glyph)?))
            };
            let drawn =
                glyph.map(|glyph| draw(glyph).ok_or_else(|| error!(BAD_ALLOC, "the X server drew no glyph")));
            let drawn = drawn.transpose()?;
            gl.glNewList(first_list.wrapping_add(index) as u32, gl::COMPILE);
            if let Some((glyph, bitmap)) = drawn {
                let (width, height) = size_of(glyph);
                let (x, y) = (-f32::from(glyph.left_side_bearing), glyph.descent.into());
                gl.glBitmap(
                    width.into(),
                    height.into(),
                    x,
                    y,
                    glyph.character_width.into(),
                    0.0,
                    bitmap.as_ptr(),
                );
            }
            gl.glEndList();
        }
    }
    Ok(egl::library().flush()?)
}

/// # Safety
/// A context must be current.
unsafe fn unpack_tightly(gl: &GlFunctions) {
    // SAFETY: the caller's promise is passed on.
    unsafe {
        for name in
            [gl::UNPACK_LSB_FIRST, gl::UNPACK_ROW_LENGTH, gl::UNPACK_SKIP_ROWS, gl::UNPACK_SKIP_PIXELS]
        {
            gl.glPixelStorei(name, 0);
        }
        gl.glPixelStorei(gl::UNPACK_ALIGNMENT, 1);
        gl.glBindBuffer(gl::PIXEL_UNPACK_BUFFER, 0);
    }
}

/// Returns `None` if the font does not define the glyph.
fn glyph_of(font: &QueryFontReply, code: u16) -> Option<Charinfo> {
    let has_rows = font.max_byte1 > 0;
    let (row, column) = if has_rows { (code >> 8, code & 0xFF) } else { (0, code) };
    let columns = font.min_char_or_byte2..=font.max_char_or_byte2;
    if !(font.min_byte1.into()..=font.max_byte1.into()).contains(&row) || !columns.contains(&column) {
        return None;
    }
    let index =
        usize::from(row - u16::from(font.min_byte1)) * columns.len() + usize::from(column - columns.start());
    // A font whose glyphs are all alike lists none.
    Some(font.char_infos.get(index).copied().unwrap_or(font.min_bounds))
}

fn size_of(glyph: Charinfo) -> (u16, u16) {
    let length = |start: i16, end: i16| (i32::from(end) - i32::from(start)).max(0) as u16;
    (
        length(glyph.left_side_bearing, glyph.right_side_bearing),
        length(glyph.descent.saturating_neg(), glyph.ascent),
    )
}

/// The glyph's rows, bottom first, with the leftmost pixel in a byte's highest bit.
fn bitmap_of(xcb: &XCBConnection, root: u32, font: u32, code: u16, glyph: Charinfo) -> Option<Vec<u8>> {
    let (width, height) = size_of(glyph);
    if width == 0 || height == 0 {
        return Some(Vec::new());
    }
    let (pixmap, made) = PixmapWrapper::create_pixmap_and_get_cookie(xcb, 1, root, width, height).ok()?;
    made.check().ok()?;
    let id = pixmap.pixmap();
    let pen = GcontextWrapper::create_gc(xcb, id, &CreateGCAux::new().foreground(0).background(0).font(font))
        .ok()?;
    xcb.poly_fill_rectangle(id, pen.gcontext(), &[Rectangle { x: 0, y: 0, width, height }]).ok()?;
    xcb.change_gc(pen.gcontext(), &ChangeGCAux::new().foreground(1)).ok()?;
    let [byte1, byte2] = code.to_be_bytes();
    let x = glyph.left_side_bearing.saturating_neg();
    xcb.image_text16(id, pen.gcontext(), x, glyph.ascent, &[Char2b { byte1, byte2 }]).ok()?;
    let (image, _) = Image::get(xcb, id, 0, 0, width, height).ok()?;

    let row_bytes = usize::from(width).div_ceil(8);
    let mut bitmap = vec![0; row_bytes * usize::from(height)];
    for (row, y) in bitmap.chunks_exact_mut(row_bytes).zip((0..height).rev()) {
        for x in (0..width).filter(|&x| image.get_pixel(x, y) != 0) {
            row[usize::from(x / 8)] |= 0x80 >> (x % 8);
        }
    }
    Some(bitmap)
}
