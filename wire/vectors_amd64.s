#include "textflag.h"

TEXT ·zeroUpperHalves(SB), NOSPLIT, $0-0
	VZEROUPPER
	RET
