/* An HDR10 test pattern on Wayland or X11, with a line drawn across it straight on the front buffer.
 * Without HDR it shows the pattern in sRGB, and without a mutable render buffer it swaps.
 *
 *   cc examples/hdr_pattern.c $(pkg-config --cflags --libs sdl2 egl glesv2 wayland-egl) -lm
 *   vkegl run -- ./a.out
 */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES2/gl2.h>
#include <SDL.h>
#include <SDL_syswm.h>
#include <math.h>
#include <stdbool.h>
#include <wayland-egl.h>

#define CHECK(call) ((call) ? (void)0 : (SDL_Log("%s failed", #call), exit(1)))

static bool is_hdr;

/* SMPTE ST 2084, or else an ordinary screen whose white stands for 203 nits. */
static float encode(float nits) {
    if (!is_hdr) return powf(fminf(nits / 203, 1), 1 / 2.2f);
    float power = powf(nits / 10000, 0.15930176f);
    return powf((0.8359375f + 18.851563f * power) / (1 + 18.6875f * power), 78.84375f);
}

static void fill(int x, int y, int width, int height, float red, float green, float blue) {
    glEnable(GL_SCISSOR_TEST);
    glScissor(x, y, width, height);
    glClearColor(encode(red), encode(green), encode(blue), 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

/* Grey bands, and below them the same in red, green and blue. */
static void draw_pattern(int width, int height) {
    const float bands[] = {1, 10, 100, 203, 400, 1000};
    for (int band = 0; band < 6; band++) {
        int left = band * width / 6, row = height / 8;
        float nits = bands[band];
        fill(left, 0, width, height, nits, nits, nits);
        fill(left, 2 * row, width, row, nits, 0, 0);
        fill(left, row, width, row, 0, nits, 0);
        fill(left, 0, width, row, 0, 0, nits);
    }
}

int main(void) {
    /* SDL makes only the window, since it cannot ask for a colour space. */
    SDL_SetHint(SDL_HINT_VIDEODRIVER, "wayland,x11");
    CHECK(SDL_Init(SDL_INIT_VIDEO) == 0);
    SDL_Window *window = SDL_CreateWindow("HDR10 pattern", 0, 0, 600, 200, SDL_WINDOW_RESIZABLE);
    SDL_SysWMinfo native;
    SDL_VERSION(&native.version);
    CHECK(window && SDL_GetWindowWMInfo(window, &native));
    int width, height;
    SDL_GetWindowSize(window, &width, &height);
    struct wl_egl_window *wayland = NULL;
    if (native.subsystem == SDL_SYSWM_WAYLAND) wayland = wl_egl_window_create(native.info.wl.surface, width, height);

    EGLDisplay display = eglGetDisplay(wayland ? (void *)native.info.wl.display : (void *)native.info.x11.display);
    CHECK(eglInitialize(display, NULL, NULL));
    const char *extensions = eglQueryString(display, EGL_EXTENSIONS);
    is_hdr = strstr(extensions, "EGL_EXT_gl_colorspace_bt2020_pq");
    bool has_front_buffer = strstr(extensions, "EGL_KHR_mutable_render_buffer");

    EGLint kind = EGL_WINDOW_BIT | (has_front_buffer ? EGL_MUTABLE_RENDER_BUFFER_BIT_KHR : 0), count = 0;
    const EGLint wanted[] = {EGL_SURFACE_TYPE, kind, EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT,
                             EGL_RED_SIZE, is_hdr ? 10 : 8, EGL_NONE};
    EGLConfig config;
    CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
    const EGLint space[] = {EGL_GL_COLORSPACE, is_hdr ? EGL_GL_COLORSPACE_BT2020_PQ_EXT : EGL_GL_COLORSPACE_LINEAR, EGL_NONE};
    EGLNativeWindowType handle = wayland ? (EGLNativeWindowType)wayland : native.info.x11.window;
    EGLSurface surface = eglCreateWindowSurface(display, config, handle, space);
    const EGLint version[] = {EGL_CONTEXT_CLIENT_VERSION, 2, EGL_NONE};
    CHECK(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, version)));
    if (is_hdr && strstr(extensions, "EGL_EXT_surface_SMPTE2086_metadata"))
        CHECK(eglSurfaceAttrib(display, surface, EGL_SMPTE2086_MAX_LUMINANCE_EXT, 1000 * EGL_METADATA_SCALING_EXT));
    /* It takes effect at the next swap. */
    if (has_front_buffer) CHECK(eglSurfaceAttrib(display, surface, EGL_RENDER_BUFFER, EGL_SINGLE_BUFFER));

    for (int length = 0; !SDL_QuitRequested(); length = (length + 1) % width) {
        bool is_whole = length == 0 || !has_front_buffer || SDL_HasEvent(SDL_WINDOWEVENT);
        SDL_FlushEvents(SDL_QUIT + 1, SDL_LASTEVENT);
        SDL_GetWindowSize(window, &width, &height);
        if (wayland) wl_egl_window_resize(wayland, width, height, 0, 0);
        if (is_whole) draw_pattern(width, height);
        fill(0, height / 2 - 4, length, 8, 203, 0, 0);
        if (is_whole) CHECK(eglSwapBuffers(display, surface));
        else glFlush();
        SDL_Delay(10);
    }
    CHECK(eglMakeCurrent(display, NULL, NULL, NULL) && eglTerminate(display));
    SDL_Quit();
}
