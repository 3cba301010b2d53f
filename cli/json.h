/* Members of the summary's JSON object, after its first. */
#ifndef IMEXRK_CLI_JSON_H
#define IMEXRK_CLI_JSON_H

#include <imexrk/imexrk.h>

void put_text(const char *key, const char *value);
void put_integer(const char *key, long long value);
void put_real(const char *key, double value);
void put_warnings(const imex_integrator *rk);

#endif
