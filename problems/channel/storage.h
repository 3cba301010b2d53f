/* What the channel holds besides the registers: its tables, and a few planes for each thread. */
#ifndef IMEXRK_PROBLEMS_CHANNEL_STORAGE_H
#define IMEXRK_PROBLEMS_CHANNEL_STORAGE_H

#include "problems/channel/channel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What the flow holds, or will hold, besides the registers: in all, and on a GPU. */
int64_t channel_bytes(const channel *flow);
int64_t channel_device_bytes(const channel *flow);

/* Allocates all but the state. channel_release frees that too. */
const char *channel_prepare(channel *flow);
void channel_release(channel *flow);

#ifdef __cplusplus
}
#endif

#endif
