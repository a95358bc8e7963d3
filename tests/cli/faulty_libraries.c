/* Preloaded, this makes the real MPI and MUMPS fail as others do. Variables of the environment say how. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <dmumps_c.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int MPI_Init_thread(int *count, char ***arguments, int required, int *provided) {
    return PMPI_Init_thread(count, arguments, getenv("NO_THREADS") ? MPI_THREAD_SINGLE : required, provided);
}

/* A solve spoils its right-hand sides and gives SOLVE_ERROR, until a factorization has had MARGIN_NEEDED. */
void dmumps_c(DMUMPS_STRUC_C *solver) {
    void (*real)(DMUMPS_STRUC_C *) = dlsym(RTLD_NEXT, "dmumps_c");
    /* An entry of ICNTL that MUMPS does not use remembers the margin. */
    MUMPS_INT *margin = &solver->icntl[59];
    real(solver);
    if (solver->job == 2) *margin = solver->icntl[13];
    if (solver->job == 3 && getenv("SOLVE_ERROR") && *margin < atoi(getenv("MARGIN_NEEDED"))) {
        fputs("a solve is made to fail\n", stderr);
        solver->infog[0] = solver->info[0] = atoi(getenv("SOLVE_ERROR"));
    }
}
