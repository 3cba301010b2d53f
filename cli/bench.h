/* `imexrk bench`: how the main schemes and register forms do on this machine. */
#ifndef IMEXRK_CLI_BENCH_H
#define IMEXRK_CLI_BENCH_H

int command_bench(int count, char **arguments);

#endif
