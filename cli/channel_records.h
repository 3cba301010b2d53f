/* The members of the channel's family that watch the flow and record it. */
#ifndef IMEXRK_CLI_CHANNEL_RECORDS_H
#define IMEXRK_CLI_CHANNEL_RECORDS_H

#include "cli/job.h"
#include "problems/channel/statistics.h"

/* A channel, and what the program keeps track of in it. */
typedef struct {
    channel flow;
    double *statistics; /* the record of statistics.h, then the cells' centres */
    channel_totals totals;
    double most_energy;           /* a flow with more energy has blown up */
    double sound_time, sound_cfl; /* when it was last found sound */
} channel_run;

static inline channel_run *channel_of(const run *job) {
    return job->own;
}

void channel_lay_out_records(run *job);
bool channel_sample_is_due(const run *job);
int channel_inspect(run *job);
void channel_explain_blow_up(const run *job);
int channel_view(run *job);
int channel_find_log_row(run *job, double *row);

#endif
