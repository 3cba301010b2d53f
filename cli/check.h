/* `imexrk check`: runs every route on a device, against the plainest one on the CPU. */
#ifndef IMEXRK_CLI_CHECK_H
#define IMEXRK_CLI_CHECK_H

int command_check(int count, char **arguments);

#endif
