// For code that includes Intel's header by way of its folder, as O3DE does.
#pragma once

#include "../MaskedOcclusionCulling.h"
