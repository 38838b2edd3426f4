<?xml version="1.0" encoding="UTF-8"?>
<!-- What the khronos_api crate lacks, in the registry's format. Its copy is from 2019, and no crate has a later one. -->
<registry>
    <enums>
        <enum name="EGL_PLATFORM_XCB_EXT" value="0x31DC"/>
        <enum name="EGL_PLATFORM_XCB_SCREEN_EXT" value="0x31DE"/>
        <enum name="EGL_PRESENT_OPAQUE_EXT" value="0x31DF"/>
        <enum name="EGL_DRM_RENDER_NODE_FILE_EXT" value="0x3377"/>
        <enum name="EGL_GL_COLORSPACE_DISPLAY_P3_PASSTHROUGH_EXT" value="0x3490"/>
        <enum name="EGL_SURFACE_COMPRESSION_EXT" value="0x34B0"/>
        <enum name="EGL_SURFACE_COMPRESSION_FIXED_RATE_NONE_EXT" value="0x34B1"/>
        <enum name="EGL_SURFACE_COMPRESSION_FIXED_RATE_DEFAULT_EXT" value="0x34B2"/>
        <enum name="EGL_SURFACE_COMPRESSION_FIXED_RATE_1BPC_EXT" value="0x34B4"/>
        <enum name="EGL_SURFACE_COMPRESSION_FIXED_RATE_12BPC_EXT" value="0x34BF"/>
        <enum name="EGL_CONFIG_SELECT_GROUP_EXT" value="0x34C0"/>
        <enum name="EGL_GL_COLORSPACE_BT2020_HLG_EXT" value="0x3540"/>
    </enums>
    <commands>
        <command>
            <proto>char *<name>eglGetDisplayDriverConfig</name></proto>
            <param>EGLDisplay <name>display</name></param>
        </command>
        <command>
            <proto>const char *<name>eglGetDisplayDriverName</name></proto>
            <param>EGLDisplay <name>display</name></param>
        </command>
        <command>
            <proto>EGLBoolean <name>eglGetMscRateANGLE</name></proto>
            <param>EGLDisplay <name>display</name></param>
            <param>EGLSurface <name>surface</name></param>
            <param>EGLint *<name>numerator</name></param>
            <param>EGLint *<name>denominator</name></param>
        </command>
        <command>
            <proto>EGLBoolean <name>eglGetSyncValuesCHROMIUM</name></proto>
            <param>EGLDisplay <name>display</name></param>
            <param>EGLSurface <name>surface</name></param>
            <param>EGLuint64KHR *<name>ust</name></param>
            <param>EGLuint64KHR *<name>msc</name></param>
            <param>EGLuint64KHR *<name>sbc</name></param>
        </command>
        <command>
            <proto>EGLBoolean <name>eglQuerySupportedCompressionRatesEXT</name></proto>
            <param>EGLDisplay <name>display</name></param>
            <param>EGLConfig <name>config</name></param>
            <param>const EGLAttrib *<name>list</name></param>
            <param>EGLint *<name>rates</name></param>
            <param>EGLint <name>capacity</name></param>
            <param>EGLint *<name>count</name></param>
        </command>

        <!-- EGL_MESA_gl_interop is in no registry. Its structures are in Mesa's GL/mesa_glinterop.h. -->
        <command>
            <proto>int <name>eglGLInteropExportObjectMESA</name></proto>
            <param>EGLDisplay <name>display</name></param>
            <param>EGLContext <name>context</name></param>
            <param>void *<name>object</name></param>
            <param>void *<name>answer</name></param>
        </command>
        <command>
            <proto>int <name>eglGLInteropFlushObjectsMESA</name></proto>
            <param>EGLDisplay <name>display</name></param>
            <param>EGLContext <name>context</name></param>
            <param>unsigned <name>count</name></param>
            <param>void *<name>objects</name></param>
            <param>void *<name>answer</name></param>
        </command>
        <command>
            <proto>int <name>eglGLInteropQueryDeviceInfoMESA</name></proto>
            <param>EGLDisplay <name>display</name></param>
            <param>EGLContext <name>context</name></param>
            <param>void *<name>answer</name></param>
        </command>
    </commands>
</registry>
