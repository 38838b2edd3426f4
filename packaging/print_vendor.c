/* Prints whose EGL a program gets. scripts/checks/package links it with and without vkegl.pc. */

#include <EGL/egl.h>
#include <stdio.h>

int main(void)
{
    EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    if (!eglInitialize(display, NULL, NULL))
        return 1;
    puts(eglQueryString(display, EGL_VENDOR));
    return !eglTerminate(display);
}
