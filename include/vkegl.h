/* vkegl's additions to EGL. Each has a specification in docs/specs, installed as share/doc/vkegl/specs.
 *
 * SPDX-License-Identifier: MIT OR Apache-2.0 */

#ifndef VKEGL_H
#define VKEGL_H

#include <EGL/egl.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Neither extension has tokens or functions of its own. As with any other, look for its name in the display's
 * EGL_EXTENSIONS before using it. */

/* Windows with no window server: a null native window, with EGL_WIDTH and EGL_HEIGHT. */
#define EGL_VKEGL_headless_window 1

/* Windows on a display that Vulkan drives directly: the native window is an EGLOutputLayerEXT. */
#define EGL_VKEGL_output_window 1

/* Describes a display as a JSON object, or returns NULL if it is not one of vkegl's own. The string lasts until
 * the thread calls this again or ends. It is a symbol of the library, which eglGetProcAddress does not give. */
const char *vkegl_report(EGLDisplay display);
typedef const char *(*PFNVKEGLREPORTPROC)(EGLDisplay display);

#ifdef __cplusplus
}
#endif

#endif
