/* The members of the channel's family that watch the flow and record it. */
#ifndef IMEXRK_CLI_CHANNEL_RECORDS_H
#define IMEXRK_CLI_CHANNEL_RECORDS_H

#include "cli/cli.h"

void channel_lay_out_records(run *job);
bool channel_sample_is_due(const run *job);
int channel_inspect(run *job);
void channel_explain_blow_up(const run *job);
int channel_view(run *job);
int channel_find_log_row(run *job, double *row);

#endif
