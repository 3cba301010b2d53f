#define BAND real_pentadiagonals
#define REACH 2
#define PARTS 1
#include "boxes/cpu/lanes.h"
