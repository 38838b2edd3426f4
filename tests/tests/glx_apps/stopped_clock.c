/* Preloaded into glxgears, which turns its gears by this clock, so that every run draws them at the same angle. */
#include <sys/time.h>

int gettimeofday(struct timeval *now, void *zone) {
    (void)zone;
    now->tv_sec = 1;
    now->tv_usec = 0;
    return 0;
}
