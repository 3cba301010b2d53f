#!/usr/bin/env bash
# A long run under Slurm. Five minutes before its time is up, SIGTERM reaches the ranks, which save a
# checkpoint and stop; the job then queues itself again. Submit it with: sbatch slurm.sh
#SBATCH --nodes=4 --ntasks-per-node=8 --cpus-per-task=4 --time=24:00:00
#SBATCH --signal=TERM@300 --requeue --open-mode=append
set -uo pipefail
export OMP_NUM_THREADS=$SLURM_CPUS_PER_TASK
# How MPI joins the tasks: pmix for Open MPI, pmi2 for MPICH. `srun --mpi=list` shows what there is.
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}

if [ -e flow-checkpoint.h5 ]; then
    options=(--restart flow-checkpoint.h5)
else
    options=(channel --re-tau 1000 --nx 1024 --ny 1024 --nz 1024 --init turbulent --t-end 20
        --output flow.h5 --output-every 5 --log flow.csv --log-every 20
        --checkpoint flow-checkpoint.h5 --checkpoint-every 2000)
fi
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" imexrk run "${options[@]}" "$@" 2>&1 | tee last-run.txt
status=$?

# A run that failed for any other reason is not tried again.
if grep -q 'stopped by SIGTERM' last-run.txt; then
    exec scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
