/* `imexrk schemes`: a table of the schemes' properties. */
#ifndef IMEXRK_CLI_SCHEMES_H
#define IMEXRK_CLI_SCHEMES_H

int command_schemes(int count, char **arguments);

#endif
