/* Preloaded into SDL programs on Wayland. When libdecor fails to start, SDL makes its window with xdg-shell.
 *
 * With libdecor, SDL 3.4 can hang in SDL_CreateWindow, before any EGL call. If SDL's cursor thread has read the
 * window's first configure event, libdecor_dispatch handles that event and then waits for another. A desktop soon
 * sends one, but a headless Weston never does. SDL_VIDEO_WAYLAND_ALLOW_LIBDECOR has no effect on Debian's SDL 3,
 * which is linked to libdecor.
 */
#include <stddef.h>

void *libdecor_new(const void *display, const void *interface) {
    (void)display;
    (void)interface;
    return NULL;
}
