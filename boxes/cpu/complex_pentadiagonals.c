#define BAND complex_pentadiagonals
#define REACH 2
#define PARTS 2
#include "boxes/cpu/lanes.h"
