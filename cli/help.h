/* `imexrk --help` */
#ifndef IMEXRK_CLI_HELP_H
#define IMEXRK_CLI_HELP_H

void print_help(void);

#endif
