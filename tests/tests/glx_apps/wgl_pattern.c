/* A Windows program that draws frame 0 of the tests' pattern with WGL, whenever its window needs painting. */
#include <windows.h>

#include <GL/gl.h>

static void fill(int x, int y, int width, int height, float red, float green, float blue) {
    glScissor(x, y, width, height);
    glClearColor(red, green, blue, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static void draw(int width, int height) {
    int x = width / 3, y = height / 3;
    glViewport(0, 0, width, height);
    glEnable(GL_SCISSOR_TEST);
    fill(0, y, x, height - y, 1, 0, 0);
    fill(x, y, width - x, height - y, 0, 1, 0);
    fill(0, 0, x, y, 0, 0, 1);
    fill(x, 0, width - x, y, 1, 1, 0);
    fill(width - 1, height - 1, 1, 1, 1, 1, 1);
}

static LRESULT CALLBACK handle(HWND window, UINT message, WPARAM first, LPARAM second) {
    if (message != WM_PAINT)
        return DefWindowProcA(window, message, first, second);
    RECT area;
    ValidateRect(window, NULL);
    GetClientRect(window, &area);
    draw(area.right, area.bottom);
    SwapBuffers(wglGetCurrentDC());
    return 0;
}

int main(void) {
    const WNDCLASSA class = {
        .style = CS_OWNDC | CS_HREDRAW | CS_VREDRAW, .lpfnWndProc = handle, .lpszClassName = "pattern"};
    const PIXELFORMATDESCRIPTOR format = {
        .nSize = sizeof format,
        .nVersion = 1,
        .dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
        .cColorBits = 24,
        .cDepthBits = 24,
    };
    RECT frame = {0, 0, 320, 240};
    RegisterClassA(&class);
    AdjustWindowRect(&frame, WS_OVERLAPPEDWINDOW, FALSE);
    HWND window = CreateWindowA(class.lpszClassName, "test", WS_OVERLAPPEDWINDOW, 0, 0, frame.right - frame.left,
                                frame.bottom - frame.top, NULL, NULL, NULL, NULL);
    HDC device = GetDC(window);
    if (!SetPixelFormat(device, ChoosePixelFormat(device, &format), &format))
        return 1;
    if (!wglMakeCurrent(device, wglCreateContext(device)))
        return 2;
    ShowWindow(window, SW_SHOW);

    MSG message;
    while (GetMessageA(&message, NULL, 0, 0) > 0)
        DispatchMessageA(&message);
    return 0;
}
