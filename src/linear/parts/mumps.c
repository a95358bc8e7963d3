/* MUMPS behind a few plain functions, because the layout of its structure changes from version to version. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <dmumps_c.h>
#include <mpi.h>
#include <stdint.h>
#include <stdlib.h>

_Static_assert(sizeof(MUMPS_INT) == sizeof(int32_t), "cicatrix needs a MUMPS with 32-bit indices");

/* Numbered from one, as in the MUMPS manual. */
#define ICNTL(k) icntl[(k) - 1]
#define INFOG(k) infog[(k) - 1]

enum { START = -1, END = -2, ANALYSE = 1, FACTOR = 2, SOLVE = 3 };

static void (*dmumps)(DMUMPS_STRUC_C *);

/* Gives null, or what went wrong. */
const char *cicatrix_mumps_load(void) {
#ifdef MUMPS_SHARED_LIBRARY
    if (dmumps) return NULL;
    void *library = dlopen(MUMPS_SHARED_LIBRARY, RTLD_LAZY | RTLD_GLOBAL);
    if (library) *(void **)&dmumps = dlsym(RTLD_DEFAULT, "dmumps_c"); /* as if it were linked */
    return dmumps ? NULL : dlerror();
#else
    dmumps = dmumps_c;
    return NULL;
#endif
}

static int run(DMUMPS_STRUC_C *solver, int job) {
    solver->job = job;
    dmumps(solver);
    return solver->INFOG(1);
}

DMUMPS_STRUC_C *cicatrix_mumps_start(int definite) {
    DMUMPS_STRUC_C *solver = calloc(1, sizeof *solver);
    if (!solver) abort();
    solver->comm_fortran = (MUMPS_INT)MPI_Comm_c2f(MPI_COMM_WORLD);
    solver->par = 1;
    solver->sym = definite ? 1 : 2;
    run(solver, START);
    for (int stream = 1; stream <= 4; stream++) solver->ICNTL(stream) = 0; /* print nothing */
    solver->ICNTL(6) = 0;  /* order by the pattern alone, */
    solver->ICNTL(12) = 1;
    solver->ICNTL(7) = 2;  /* by minimum fill, since PORD ends the process on a complete graph, */
    solver->ICNTL(15) = 1; /* and on runs of unknowns, of which there are a few a rank */
    solver->ICNTL(8) = 0;  /* no scaling */
    solver->ICNTL(13) = 1; /* ScaLAPACK would not count the last front's negative pivots */
    solver->ICNTL(18) = 3; /* each rank gives its own entries */
    solver->ICNTL(27) = 256; /* right-hand sides solved at once */
    return solver;
}

static int lacks_workspace(int status) {
    return status == -8 || status == -9 || status == -17 || status == -20;
}

/* ICNTL(14) is the margin of the workspace, in per cent. Gives zero once that is too wide to be the trouble. */
int cicatrix_mumps_widen(DMUMPS_STRUC_C *solver) {
    if (solver->ICNTL(14) >= 5000) return 0;
    solver->ICNTL(14) = 2 * solver->ICNTL(14) + 20;
    return 1;
}

/* A solve's need of workspace grows with the right-hand sides that it takes at once. */
void cicatrix_mumps_narrow_solves(DMUMPS_STRUC_C *solver) {
    solver->ICNTL(27) = (solver->ICNTL(27) + 3) / 4;
}

/* Only rank 0 gives the runs: `run_count` + 1 first unknowns. Gives INFOG(1), which is the same on all ranks. */
int cicatrix_mumps_factor(DMUMPS_STRUC_C *solver, int run_count, int32_t *runs, int64_t count, int32_t *rows,
                          int32_t *columns, double *values) {
    if (run_count > 0) {
        solver->n = runs[run_count] - 1;
        solver->nblk = run_count;
        solver->blkptr = runs;
    }
    solver->nnz_loc = count;
    solver->irn_loc = rows;
    solver->jcn_loc = columns;
    solver->a_loc = values;
    /* Only the first call analyses. */
    int status = 0;
    if (solver->job == START) status = solver->INFOG(1) < 0 ? solver->INFOG(1) : run(solver, ANALYSE);
    if (status >= 0) {
        /* Pivoting may fill more than the analysis foresaw. */
        do status = run(solver, FACTOR);
        while (lacks_workspace(status) && cicatrix_mumps_widen(solver));
    }
    solver->nnz_loc = 0;
    solver->blkptr = solver->irn_loc = solver->jcn_loc = NULL;
    solver->a_loc = NULL;
    return status;
}

/* Only rank 0 gives the columns, which are overwritten with the solution. */
int cicatrix_mumps_solve(DMUMPS_STRUC_C *solver, int width, double *columns) {
    solver->nrhs = width;
    solver->lrhs = solver->n;
    solver->rhs = columns;
    int status = run(solver, SOLVE);
    solver->rhs = NULL;
    return status;
}

int cicatrix_mumps_information(const DMUMPS_STRUC_C *solver, int number) {
    return solver->INFOG(number);
}

void cicatrix_mumps_end(DMUMPS_STRUC_C *solver) {
    run(solver, END);
    free(solver);
}
