#include "cli/progress.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

enum { BAR_WIDTH = 16 };
static const double redraw_seconds = 0.2, first_line_seconds = 2, longest_silence = 600;

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void progress_start(run *job) {
    progress_display *display = &job->display;
    const char *terminal = getenv("TERM");
    display->on_terminal = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    display->started = seconds_now();
    display->interval = display->on_terminal ? redraw_seconds : first_line_seconds;
    display->next_report =
        job->given.quiet || job->ranks->own > 0 ? INFINITY : display->started + display->interval;
    display->first_time = imex_time(job->rk);
    display->first_step = imex_count(job->rk, IMEX_STEPS);
}

/* A run ends at a time or at a count of steps; the nearer of the two counts. */
static double fraction_done(const options *given, double t, int64_t steps) {
    return fmax(given->t_end > 0 ? t / given->t_end : 0,
                given->steps > 0 ? (double)steps / (double)given->steps : 0);
}

static void draw_bar(double done, const char *text) {
    struct winsize size = {0};
    const int columns =
        ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
    char bar[BAR_WIDTH + 1] = {0}, line[256];
    for (int k = 0; k < BAR_WIDTH; k++)
        bar[k] = k + 0.5 < done * BAR_WIDTH ? '#' : '.';
    snprintf(line, sizeof line, "[%s] %s", bar, text);
    fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
}

void progress_update(run *job) {
    progress_display *display = &job->display;
    const double now = seconds_now();
    if (now < display->next_report)
        return;
    const int64_t steps = imex_count(job->rk, IMEX_STEPS);
    const double t = imex_time(job->rk), elapsed = now - display->started;
    const double done = fraction_done(&job->given, t, steps);
    const double gained =
        done - fraction_done(&job->given, display->first_time, display->first_step);
    const long left = lround(fmin(elapsed * (1 - done) / gained, 1e9));
    char text[200];
    snprintf(text, sizeof text, "%3.0f%%  t %.6g  dt %.3g  %.3g steps/s  %ld:%02ld:%02ld left",
             floor(100 * done), t, imex_read(job->rk, IMEX_LAST_STEP),
             (double)(steps - display->first_step) / elapsed, left / 3600, left / 60 % 60,
             left % 60);
    if (display->on_terminal) {
        draw_bar(done, text);
        display->bar_is_drawn = true;
    } else {
        fprintf(stderr, "%s\n", text);
        display->interval = fmin(2 * display->interval, longest_silence);
    }
    display->next_report = now + display->interval;
}

void progress_clear(run *job) {
    if (job->display.bar_is_drawn)
        fputs("\r\033[K", stderr);
    job->display.bar_is_drawn = false;
}
