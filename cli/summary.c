#include "cli/summary.h"

#include "cli/json.h"
#include "cli/memory.h"

#include <stdio.h>

static long long count(const run *job, imex_counter counter) {
    return imex_count(job->rk, counter);
}

static double bytes_per_point(const run *job) {
    return (double)job->of_all_ranks.bytes / (double)job->points;
}

static double ns_per_point_step(const run *job) {
    const double steps = (double)job->attempts;
    return steps > 0 ? 1e9 * job->seconds / steps / (double)job->points : 0;
}

/* The fixed step, or the mean of those taken. */
static double step_size(const run *job) {
    if (job->steps_are_fixed)
        return job->given.dt;
    return count(job, IMEX_STEPS) > 0 ? imex_time(job->rk) / (double)count(job, IMEX_STEPS) : 0;
}

static void print_json(const run *job) {
    printf("{\"problem\": \"%s\"", job->family->title(job->member).name);
    put_integer("n", job->points);
    job->family->print_json(job);
    put_text("scheme", job->given.scheme);
    put_real("dt", step_size(job));
    put_real("t", imex_time(job->rk));
    put_integer("steps", count(job, IMEX_STEPS));
    put_integer("rejected", count(job, IMEX_REJECTED));
    put_integer("overruns", count(job, IMEX_OVERRUNS));
    put_integer("explicit_evaluations", count(job, IMEX_EXPLICIT_EVALUATIONS));
    put_integer("solves", count(job, IMEX_SOLVES));
    put_integer("newton_iterations", count(job, IMEX_ITERATIONS));
    put_integer("jacobians", count(job, IMEX_JACOBIANS));
    put_integer("registers", count(job, IMEX_REGISTERS));
    put_integer("bytes", job->of_all_ranks.bytes);
    put_real("bytes_per_point", bytes_per_point(job));
    put_real("device_bytes_per_point",
             (double)job->of_all_ranks.device_bytes / (double)job->points);
    put_text("device", job->given.device);
    put_integer("ranks", job->launched_ranks);
    put_integer("bytes_per_rank", job->of_all_ranks.most_bytes);
    put_integer("threads", count(job, IMEX_THREADS));
    put_text("isa", imex_instruction_set(job->rk));
    put_real("seconds", job->seconds);
    put_real("ns_per_point_step", ns_per_point_step(job));
    put_warnings(job->rk);
    puts("}");
}

static void print_memory(const run *job) {
    printf("  memory   %.1f MiB, %.2f bytes per point", (double)job->of_all_ranks.bytes * 0x1p-20,
           bytes_per_point(job));
    if (job->state->gpu)
        printf(", of which %.2f on the GPU",
               (double)job->of_all_ranks.device_bytes / (double)job->points);
    if (job->ranks->count > 1)
        printf(", over %d ranks with at most %.1f MiB each", job->ranks->count,
               (double)job->of_all_ranks.most_bytes * 0x1p-20);
    putchar('\n');
}

void print_plan(const run *job) {
    if (job->given.json) {
        printf("{\"bytes\": %lld", (long long)job->of_all_ranks.bytes);
        put_real("bytes_per_point", bytes_per_point(job));
        put_integer("device_bytes", job->of_all_ranks.device_bytes);
        put_integer("bytes_per_rank", job->of_all_ranks.most_bytes);
        put_integer("available_bytes", memory_available(job->ranks));
        puts("}");
        return;
    }
    job->family->print_heading(job);
    print_memory(job);
    printf("  %lld bytes%s; %s has %.1f MiB available\n", (long long)job->of_all_ranks.bytes,
           job->has_uncounted_plans ? ", and the transform's plans" : "",
           job->ranks->count > 1 ? "the first rank" : "this machine",
           (double)memory_available(job->ranks) * 0x1p-20);
}

static void print_text(const run *job) {
    job->family->print_heading(job);
    printf("  scheme   %s in %lld register%s\n", job->given.scheme, count(job, IMEX_REGISTERS),
           count(job, IMEX_REGISTERS) == 1 ? "" : "s");
    printf("  reached  t = %.15g in %lld steps of %.6g", imex_time(job->rk), count(job, IMEX_STEPS),
           step_size(job));
    if (!job->steps_are_fixed)
        printf(" on average, and %lld rejected", count(job, IMEX_REJECTED));
    putchar('\n');
    printf("  time     %.3g s, %.2f ns per point and step", job->seconds, ns_per_point_step(job));
    if (job->state->gpu)
        printf(" (GPU)\n");
    else
        printf(" (%s, threads: %lld)\n", imex_instruction_set(job->rk), count(job, IMEX_THREADS));
    print_memory(job);
}

void print_summary(const run *job) {
    if (job->given.json)
        print_json(job);
    else if (!job->given.quiet)
        print_text(job);
}
