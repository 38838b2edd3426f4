/* Prints vkegl's report on the default display, through the installed header. scripts/checks/package runs it.
 * With LINKED defined it links to the function. Otherwise it finds it in the library that its argument names. */

#include <dlfcn.h>
#include <stdio.h>
#include <vkegl.h>

#if !EGL_VKEGL_headless_window || !EGL_VKEGL_output_window
#error "the header lacks an extension"
#endif

int main(int count, char **arguments)
{
#ifdef LINKED
    PFNVKEGLREPORTPROC report = vkegl_report;
    (void)count;
    (void)arguments;
#else
    void *library = count == 2 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    PFNVKEGLREPORTPROC report = library ? (PFNVKEGLREPORTPROC)dlsym(library, "vkegl_report") : NULL;
    if (!report)
        return 1;
#endif
    EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    if (!eglInitialize(display, NULL, NULL) || report(EGL_NO_DISPLAY))
        return 1;
    const char *text = report(display);
    if (!text)
        return 1;
    puts(text);
    return !eglTerminate(display);
}
