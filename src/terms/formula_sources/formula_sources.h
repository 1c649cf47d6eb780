/* The term of the run file's [sources]. */
#ifndef FVAMR_TERMS_FORMULA_SOURCES_FORMULA_SOURCES_H
#define FVAMR_TERMS_FORMULA_SOURCES_FORMULA_SOURCES_H

#include "src/terms/term.h"

term_factory formula_sources_term;

#endif
