//! The MPI ranks that share a simulation. Without a launcher there is one.

use crate::{Error, Result};

/// The environment variables in which Open MPI, MPICH and Slurm's `srun` give the number of ranks.
const SIZE_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

/// The MPI ranks that share a simulation.
pub struct Cluster {
    pub(crate) rank: u64,
    pub(crate) size: u64,
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
}

impl Cluster {
    /// A cluster that consists of this process alone.
    pub fn alone() -> Self {
        Self {
            rank: 0,
            size: 1,
            #[cfg(feature = "mpi")]
            universe: None,
        }
    }

    /// Whether this is the rank that reports.
    pub fn leads(&self) -> bool {
        self.rank == 0
    }

    /// The number of ranks.
    pub fn ranks(&self) -> u64 {
        self.size
    }

    /// Joins the ranks that a launcher has started, or else runs alone. Several ranks need a build
    /// with the feature `mpi`.
    pub fn join() -> Result<Self> {
        let size =
            |name: &'static str| Some((name, std::env::var(name).ok()?.parse::<u64>().ok()?));
        match SIZE_VARIABLES.into_iter().find_map(size) {
            Some((variable, tasks @ 2..)) => Self::connect(tasks).map_err(|cause| {
                Error::tool(
                    "MPI",
                    format!(
                        "{variable} says that there are {tasks} tasks, but {cause}; for tasks \
                         that each run alone, give --independent"
                    ),
                )
            }),
            _ => Ok(Self::alone()),
        }
    }
}

#[cfg(not(feature = "mpi"))]
impl Cluster {
    fn connect(_tasks: u64) -> Result<Self, String> {
        Err("this build cannot join them; install it with `--features mpi`".into())
    }

    pub(super) fn sum(&self, values: Vec<u64>) -> Vec<u64> {
        values
    }

    /// Ends all ranks, of which this build has only one.
    pub fn abort(&self, _status: i32) {}
}

#[cfg(feature = "mpi")]
impl Cluster {
    fn connect(tasks: u64) -> Result<Self, String> {
        use mpi::traits::Communicator;
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or("it could not be initialised")?;
        let world = universe.world();
        // Under a launcher of another MPI, each task is a world of one, and would do all the work.
        if world.size() as u64 != tasks {
            return Err(format!(
                "its world has {}; use the launcher of the MPI that this build has",
                world.size()
            ));
        }
        Ok(Self { rank: world.rank() as u64, size: world.size() as u64, universe: Some(universe) })
    }

    /// Adds up every rank's `values`, and gives each rank the result.
    pub(super) fn sum(&self, values: Vec<u64>) -> Vec<u64> {
        use mpi::traits::CommunicatorCollectives;
        let Some(universe) = &self.universe else { return values };
        let mut totals = vec![0; values.len()];
        universe.world().all_reduce_into(
            &values[..],
            &mut totals[..],
            mpi::collective::SystemOperation::sum(),
        );
        totals
    }

    /// Ends all ranks, which would otherwise wait for this one for ever.
    pub fn abort(&self, status: i32) {
        use mpi::traits::Communicator;
        if let Some(universe) = &self.universe {
            universe.world().abort(status);
        }
    }
}
