/* What a finished run prints. */
#ifndef IMEXRK_CLI_SUMMARY_H
#define IMEXRK_CLI_SUMMARY_H

#include "cli/job.h"

void print_summary(const run *job);
void print_plan(const run *job);

#endif
