/* What a run writes of its solution as it goes: the series, the log and the final field. */
#ifndef IMEXRK_CLI_RECORDS_H
#define IMEXRK_CLI_RECORDS_H

#include "cli/job.h"

int open_records(run *job);
double next_output_time(const run *job);
bool log_is_due(const run *job);
int write_records(run *job, bool at_end);

/* Takes the run's agreed status so far, and returns its final one. */
int close_records(run *job, int status, bool is_complete);

#endif
