/* A range of ranks, from `first` up to but not including `end`. */
#ifndef FVAMR_AMR_SUPPORT_RANKS_H
#define FVAMR_AMR_SUPPORT_RANKS_H

struct ranks {
    int first, end;
};

#endif
