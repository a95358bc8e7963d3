# If this was submitted from the shell of an `srun`, these still describe that shell.
unset "${!SLURM_PTY_@}" "${!SLURM_CPU_BIND@}" SLURM_STEP_NUM_TASKS PMIX_RANK PMI_RANK PMI_SIZE
export SRUN_CPUS_PER_TASK=$threads
signal= run= advanced=

stop() {
    signal=$1
    [[ $run ]] || return 0
    kill -USR1 "$run" 2>/dev/null
    # A run heeds no signal within a factorization, and the requeue must come before the time ends.
    local deadline=$((SECONDS + patience))
    while kill -0 "$run" 2>/dev/null; do
        if (( SECONDS > deadline )); then
            echo "The run did not stop within $patience s, so it is killed. Its finished steps are kept." >&2
            kill -KILL "$run"
            break
        fi
        sleep 1
    done
}
# Slurm sends USR1 shortly before the time ends, and TERM when the job is cancelled.
trap 'stop USR1' USR1
trap 'trap "" USR1; stop TERM' TERM

rows() { cat "$out/$history" 2>/dev/null | wc -l; }

# Runs the job into $out, and sets $status. 0, 1 and 2 are final: finished, could not go on, bad input.
solve() {
    status=3
    [[ $signal ]] && return
    local rows_before=$(rows)
    "${launcher[@]}" "$cicatrix" run "$job" --out "$out" --threads "$threads" "${options[@]}" "$@" "$start" &
    run=$!
    [[ $signal ]] && stop "$signal"
    wait "$run"
    status=$?
    # A signal cuts the first wait short.
    if [[ $signal ]]; then
        wait "$run"
        status=$?
    fi
    run=
    if (( status <= 2 || $(rows) != rows_before )); then advanced=yes; fi
}

requeue_if_out_of_time() {
    [[ $signal == USR1 ]] && (( status > 2 )) || return 0
    if (( ${SLURM_RESTART_COUNT:-0} > 0 )) && [[ ! $advanced ]]; then
        echo "No step was finished in this job's time. Submit again with --resume and a longer --time." >&2
    else
        echo "Requeueing job $self." >&2
        scontrol requeue "$self" && exit "$status"
    fi
}
