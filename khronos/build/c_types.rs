//! Maps each C type of the registry to a Rust type.

/// Returns `None` for a C type that vkegl does not use.
pub fn to_rust(c_type: &str) -> Option<String> {
    if c_type == "const struct AHardwareBuffer *" {
        return Some("HardwareBuffer".into());
    }
    if c_type == "Display *" {
        return Some("NativeDisplay".into());
    }
    if ["const void *const*", "const void **"].contains(&c_type) {
        return Some("*const *const c_void".into());
    }
    if c_type == "const GLchar *const*" {
        return Some("*const *const c_char".into());
    }
    let Some(target) = c_type.strip_suffix('*') else {
        return plain(c_type).map(String::from);
    };
    let (pointer, target) = match target.trim().strip_prefix("const ") {
        Some(target) => ("*const", target),
        None => ("*mut", target.trim()),
    };
    let target = if target == "void" { "c_void" } else { plain(target)? };
    Some(format!("{pointer} {target}"))
}

fn plain(c_type: &str) -> Option<&'static str> {
    let rust_type = match c_type {
        "void" => "()",
        "char" | "GLchar" => "c_char",
        "int" | "int32_t" | "Bool" | "Status" | "BOOL" | "GLfixed" | "GLint" | "GLsizei" => "i32",
        "GLshort" => "i16",
        "int64_t" | "GLint64" => "i64",
        "GLintptr" | "GLsizeiptr" => "isize",
        "float" | "GLfloat" => "f32",
        "GLdouble" => "f64",
        "unsigned" | "unsigned int" | "UINT" | "GLbitfield" | "GLenum" | "GLuint" => "u32",
        "GLboolean" | "GLubyte" => "u8",
        "EGLTime" | "EGLTimeKHR" | "EGLuint64KHR" | "GLuint64" => "u64",
        "EGLnsecsANDROID" => "i64",
        "EGLBoolean" => "Boolean",
        // `EGLenum` is unsigned in C. With one type, any token can be matched against any other.
        "EGLenum" | "EGLint" => "Int",
        "EGLAttrib" | "EGLAttribKHR" => "Attrib",

        "EGLClientBuffer" => "ClientBuffer",
        "EGLConfig" => "ConfigHandle",
        "EGLContext" => "ContextHandle",
        "EGLDeviceEXT" => "DeviceHandle",
        "EGLDisplay" => "DisplayHandle",
        "EGLImage" | "EGLImageKHR" | "GLeglImageOES" => "ImageHandle",
        "EGLLabelKHR" => "Label",
        "EGLNativeDisplayType" => "NativeDisplay",
        "EGLNativePixmapType" => "NativePixmap",
        "EGLNativeWindowType" => "NativeWindow",
        "EGLObjectKHR" => "ObjectHandle",
        "EGLOutputLayerEXT" => "LayerHandle",
        "EGLOutputPortEXT" => "PortHandle",
        "EGLSurface" => "SurfaceHandle",
        "EGLSync" | "EGLSyncKHR" => "SyncHandle",
        "GLXContext" | "const GLXContext" => "GlxContext",
        "GLXFBConfig" | "GLXFBConfigSGIX" => "GlxConfig",
        "GLXContextID" | "GLXDrawable" | "GLXPbuffer" | "GLXPbufferSGIX" | "GLXPixmap" | "GLXWindow" => "Xid",
        "Font" | "Pixmap" | "Window" => "Xid",
        "unsigned long" => "std::ffi::c_ulong",
        "XVisualInfo" => "XVisualInfo",
        "HDC" => "DeviceContext",
        "HGLRC" => "WglContext",
        "HPBUFFERARB" => "WglPbuffer",

        "__eglMustCastToProperFunctionPointerType" => "FunctionAddress",
        "EGLDEBUGPROCKHR" => "Option<DebugCallback>",
        "EGLGetBlobFuncANDROID" => "Option<GetBlob>",
        "EGLSetBlobFuncANDROID" => "Option<SetBlob>",
        _ => return None,
    };
    Some(rust_type)
}
