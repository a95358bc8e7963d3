//! Which adapters a process may use, and in what order it tries them.
//!
//! Vulkan ignores the variables by which a batch system hands out GPUs, so they are read here.

use wgpu::DeviceType;

pub const NVIDIA: u32 = 0x10de;
pub const AMD: u32 = 0x1002;
const INTEL: u32 = 0x8086;

/// These count a node's GPUs, also where the job can see only its own.
const SLURM_LISTS: [&str; 2] = ["SLURM_STEP_GPUS", "SLURM_JOB_GPUS"];

/// What the choice needs to know of an adapter.
#[derive(Clone, Debug)]
pub struct Card {
    pub name: String,
    pub kind: DeviceType,
    pub vendor: u32,
    /// On the PCI bus; empty if the driver does not tell.
    pub address: String,
    /// As in `GPU-8932f937-…`.
    pub uuid: Option<String>,
}

impl Card {
    pub fn is_software(&self) -> bool {
        self.kind == DeviceType::Cpu
    }

    /// Lower is better.
    pub fn rank(&self) -> usize {
        match self.kind {
            DeviceType::DiscreteGpu => 0,
            DeviceType::VirtualGpu => 1,
            DeviceType::IntegratedGpu => 2,
            DeviceType::Other => 3,
            DeviceType::Cpu => 4,
        }
    }

    /// The variables that may list it. The first that is set counts.
    fn lists(&self) -> impl Iterator<Item = &'static str> {
        let own: &[&str] = match self.vendor {
            AMD => &["ROCR_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES", "GPU_DEVICE_ORDINAL"],
            INTEL => &["ZE_AFFINITY_MASK"],
            _ => &[],
        };
        own.iter().copied().chain(["CUDA_VISIBLE_DEVICES"]).chain(SLURM_LISTS)
    }
}

/// For each card, its number among those that this process may use, or why it may not.
pub fn allocation(cards: &[Card], variable: impl Fn(&str) -> Option<String>) -> Vec<Result<usize, String>> {
    let withheld = |index: usize| {
        let card = &cards[index];
        if card.is_software() {
            return None;
        }
        match card.lists().find_map(|name| Some((name, variable(name)?))) {
            Some((name, list)) => (!is_listed(cards, index, name, &list))
                .then(|| format!("it is not allocated to this process, which has {name}={list}")),
            None => variable("SLURM_JOB_ID").map(|_| {
                "Slurm gave this job no GPU: ask with --gpus, or set CUDA_VISIBLE_DEVICES if Slurm does not manage them"
                    .into()
            }),
        }
    };
    let mut numbers = 0..;
    (0..cards.len())
        .map(|index| withheld(index).map_or_else(|| Ok(numbers.next().unwrap_or(0)), Err))
        .collect()
}

/// A list holds numbers, which count one maker's cards along the PCI bus, or the starts of UUIDs.
fn is_listed(cards: &[Card], index: usize, name: &str, list: &str) -> bool {
    // Two drivers may offer the same card.
    let place =
        |index: usize| (&cards[index].address, if cards[index].address.is_empty() { index } else { 0 });
    let is_sibling =
        |&other: &usize| cards[other].vendor == cards[index].vendor && !cards[other].is_software();
    let places: std::collections::BTreeSet<_> = (0..cards.len()).filter(is_sibling).map(place).collect();
    let position = places.range(..place(index)).count();

    // Intel's `1.0` is a tile of card 1.
    let number = |entry: &str| entry.split('.').next()?.parse::<usize>().ok();
    // As in CUDA, the list ends at an entry that names no card, such as `-1` or `NoDevFiles`.
    let entries = list.split(',').map(str::trim);
    let entries: Vec<_> =
        entries.take_while(|entry| number(entry).is_some() || entry.starts_with("GPU-")).collect();
    let uuid = cards[index].uuid.as_deref().unwrap_or_default().to_lowercase();
    let sees_only_its_own = SLURM_LISTS.contains(&name) && entries.len() == places.len();
    sees_only_its_own
        || entries
            .iter()
            .any(|entry| number(entry) == Some(position) || uuid.starts_with(&entry.to_lowercase()))
}

/// The cards to try, from a list that has the best first. Those with successive `turn`s start at different ones.
///
/// `named` holds numbers or parts of names. If it is empty, any real GPU will do, or software where there is none.
pub fn candidates(
    cards: &[Card],
    allocation: &[Result<usize, String>],
    named: &[String],
    turn: usize,
) -> Result<Vec<usize>, String> {
    let is_named = |index: usize, name: &str| match name.trim().parse() {
        Ok(number) => allocation[index] == Ok(number),
        Err(_) => {
            allocation[index].is_ok() && cards[index].name.to_lowercase().contains(&name.to_lowercase())
        }
    };
    let listing = || -> String {
        let line = |(card, number): (&Card, &Result<usize, String>)| match number {
            Ok(number) => format!("\n  {number}: {}", card.name),
            Err(reason) => format!("\n  {}: {reason}", card.name),
        };
        cards.iter().zip(allocation).map(line).collect()
    };
    let all = || 0..cards.len();
    if let Some(name) = named.iter().find(|name| !all().any(|index| is_named(index, name))) {
        return Err(format!(
            "--device {name} is none of this process's adapters{}\nGive the number of one, or a part of its name",
            listing()
        ));
    }
    let real = || all().filter(|&index| !cards[index].is_software());
    if named.is_empty() && real().next().is_some() && real().all(|index| allocation[index].is_err()) {
        return Err(format!(
            "no GPU is allocated to this process{}\nAllocate one, or use `--backend cpu`",
            listing()
        ));
    }
    let is_wanted = |&index: &usize| match named {
        [] => allocation[index].is_ok(),
        _ => named.iter().any(|name| is_named(index, name)),
    };
    let mut order: Vec<_> = all().filter(is_wanted).collect();
    for equals in order.chunk_by_mut(|&a, &b| !named.is_empty() || cards[a].rank() == cards[b].rank()) {
        equals.rotate_left(turn % equals.len());
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Cards of one maker at these places on the bus, and then the software adapter.
    fn node(vendor: u32, buses: &[u8]) -> Vec<Card> {
        let card = |bus: &u8| Card {
            name: format!("Card at bus {bus:02x}"),
            kind: DeviceType::DiscreteGpu,
            vendor,
            address: format!("0000:{bus:02x}:00.0"),
            uuid: Some(format!("GPU-{bus:02x}ab-cdef")),
        };
        let software = Card {
            name: "llvmpipe".into(),
            kind: DeviceType::Cpu,
            vendor: 0,
            address: "".into(),
            uuid: None,
        };
        buses.iter().map(card).chain([software]).collect()
    }

    /// The first choice of each of four ranks.
    fn taken(cards: &[Card], variables: &str, named: &[&str]) -> Result<Vec<usize>, String> {
        let value =
            |name: &str| variables.split(' ').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let allocation = allocation(cards, |name| value(name).map(String::from));
        let named: Vec<_> = named.iter().map(|&name| name.into()).collect();
        (0..4).map(|turn| Ok(candidates(cards, &allocation, &named, turn)?[0])).collect()
    }

    const FOUR: [u8; 4] = [0x07, 0x0f, 0x47, 0xbd];

    #[test]
    fn ranks_take_turns_among_the_allocated_gpus() {
        for (vendor, variables, expected) in [
            (NVIDIA, "", [0, 1, 2, 3]),
            (NVIDIA, "SLURM_JOB_ID=9 CUDA_VISIBLE_DEVICES=2", [2; 4]),
            (NVIDIA, "CUDA_VISIBLE_DEVICES=1,3 ROCR_VISIBLE_DEVICES=0", [1, 3, 1, 3]),
            (NVIDIA, "CUDA_VISIBLE_DEVICES=1,-1,3", [1; 4]),
            (NVIDIA, "CUDA_VISIBLE_DEVICES=GPU-47AB,GPU-bdab-cdef", [2, 3, 2, 3]),
            (NVIDIA, "SLURM_JOB_ID=9 SLURM_JOB_GPUS=2,3 SLURM_STEP_GPUS=3", [3; 4]),
            (AMD, "ROCR_VISIBLE_DEVICES=3 CUDA_VISIBLE_DEVICES=0", [3; 4]),
            (AMD, "HIP_VISIBLE_DEVICES=1,2", [1, 2, 1, 2]),
            (INTEL, "ZE_AFFINITY_MASK=1.0,1.1", [1; 4]),
        ] {
            assert_eq!(taken(&node(vendor, &FOUR), variables, &[]).unwrap(), expected, "{variables}");
        }
    }

    #[test]
    fn numbers_count_one_makers_cards_along_the_bus() {
        assert_eq!(taken(&node(NVIDIA, &[0xbd, 0x07]), "CUDA_VISIBLE_DEVICES=0", &[]).unwrap(), [1; 4]);
        let under_two_drivers = node(AMD, &[0x07, 0x0f, 0x07, 0x0f]);
        assert_eq!(taken(&under_two_drivers, "ROCR_VISIBLE_DEVICES=1", &[]).unwrap(), [1, 3, 1, 3]);
        let mut mixed = node(NVIDIA, &[0x07, 0x0f, 0x02]);
        (mixed[2].vendor, mixed[2].kind) = (INTEL, DeviceType::IntegratedGpu);
        assert_eq!(taken(&mixed, "CUDA_VISIBLE_DEVICES=0", &[]).unwrap(), [0; 4]);
    }

    #[test]
    fn a_job_that_sees_only_its_own_gpus_takes_them_all() {
        for variables in ["CUDA_VISIBLE_DEVICES=0,1 SLURM_JOB_GPUS=2,3", "SLURM_JOB_GPUS=2,3"] {
            assert_eq!(taken(&node(NVIDIA, &FOUR[2..]), variables, &[]).unwrap(), [0, 1, 0, 1]);
        }
    }

    #[test]
    fn without_an_allocation_no_gpu_is_taken() {
        for list in ["", "NoDevFiles", "-1", "7", "MIG-07ab"] {
            let variables = format!("CUDA_VISIBLE_DEVICES={list}");
            assert!(taken(&node(NVIDIA, &FOUR), &variables, &[]).unwrap_err().contains(&variables));
        }
        assert!(taken(&node(NVIDIA, &FOUR), "SLURM_JOB_ID=9", &[]).unwrap_err().contains("--gpus"));
        assert_eq!(taken(&node(NVIDIA, &[]), "SLURM_JOB_ID=9", &[]).unwrap(), [0; 4]);
    }

    #[test]
    fn a_device_is_named_within_the_allocation() {
        let taken = |named: &[&str]| taken(&node(NVIDIA, &FOUR), "CUDA_VISIBLE_DEVICES=1,2,3", named);
        assert_eq!(taken(&["0", "2"]).unwrap(), [1, 3, 1, 3]);
        assert_eq!(taken(&["BUS 47"]).unwrap(), [2; 4]);
        assert_eq!(taken(&["llvm"]).unwrap(), [4; 4]);
        assert!(taken(&["bus 07"]).unwrap_err().contains("not allocated"));
        assert!(taken(&["0", "4"]).unwrap_err().contains("--device 4"));
    }
}
