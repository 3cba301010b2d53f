#define BAND complex_tridiagonals
#define REACH 1
#define PARTS 2
#include "boxes/cpu/lanes.h"
