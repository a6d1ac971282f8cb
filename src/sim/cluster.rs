//! The MPI ranks that share a simulation. Without a launcher there is one.

use crate::Result;

/// What Open MPI, MPICH and Slurm's `srun` set to the number of ranks.
const SIZE_VARIABLES: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"];

pub(crate) struct Cluster {
    pub rank: u64,
    pub size: u64,
    #[cfg(feature = "mpi")]
    universe: Option<mpi::environment::Universe>,
}

impl Cluster {
    pub fn alone() -> Self {
        Self {
            rank: 0,
            size: 1,
            #[cfg(feature = "mpi")]
            universe: None,
        }
    }

    pub fn join() -> Result<Self> {
        let size = |name: &&str| std::env::var(name).ok()?.parse::<u64>().ok();
        match SIZE_VARIABLES.iter().find_map(size) {
            Some(2..) => Self::connect(),
            _ => Ok(Self::alone()),
        }
    }
}

#[cfg(not(feature = "mpi"))]
impl Cluster {
    fn connect() -> Result<Self> {
        Err(crate::Error::tool("MPI", "this build has none; install it with `--features mpi`"))
    }

    pub(super) fn sum(&self, values: Vec<u64>) -> Vec<u64> {
        values
    }

    pub fn abort(&self, _status: i32) {}
}

#[cfg(feature = "mpi")]
impl Cluster {
    fn connect() -> Result<Self> {
        use mpi::traits::Communicator;
        let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
            .ok_or_else(|| crate::Error::tool("MPI", "could not be initialised"))?;
        let world = universe.world();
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
