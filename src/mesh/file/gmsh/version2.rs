//! The nodes and elements of version 2.2. Each element names its own physical group.

use super::content::Content;
use super::element_type::ElementType;
use super::scanner::{EXPORT_AGAIN, Scanner};
use crate::mesh::file::MeshError;
use crate::mesh::file::saved::SAVED_BYTES_EACH;
use crate::mesh::file::source::check_memory;
use crate::mesh::limits::MAX_NODES;

fn read_count(scanner: &mut Scanner, things: &str) -> Result<u64, MeshError> {
    let count = scanner.text(&format!("the count of {things}"))?;
    scanner.check_count(count, things, MAX_NODES)?;
    check_memory(SAVED_BYTES_EACH * count as usize)?;
    scanner.rest_of_line();
    Ok(count)
}

pub fn read_nodes(scanner: &mut Scanner, content: &mut Content, parametric: bool) -> Result<(), MeshError> {
    for _ in 0..read_count(scanner, "nodes")? {
        let (number, point) = (scanner.size()?, scanner.point()?);
        if parametric {
            let (dimension, _entity) = (scanner.int()?, scanner.int()?);
            scanner.skip_floats(if let 1 | 2 = dimension { dimension as usize } else { 0 })?;
        }
        scanner.end_record()?;
        content.add_node(number, point)?;
    }
    Ok(())
}

pub fn read_elements(scanner: &mut Scanner, content: &mut Content) -> Result<(), MeshError> {
    let mut left = read_count(scanner, "elements")?;
    while left > 0 {
        if scanner.binary.is_none() {
            let (number, kind, tags) =
                (scanner.size()?, ElementType::numbered(scanner.int()?)?, scanner.size()?);
            read_element(scanner, content, number, kind, tags)?;
            left -= 1;
            continue;
        }
        let (kind, count, tags) = (ElementType::numbered(scanner.int()?)?, scanner.size()?, scanner.size()?);
        left = left.checked_sub(count).ok_or_else(|| {
            MeshError::new("there are more elements than the section announces", EXPORT_AGAIN)
        })?;
        for _ in 0..count {
            let number = scanner.size()?;
            read_element(scanner, content, number, kind, tags)?;
        }
    }
    Ok(())
}

/// The first tag is the physical group, or 0. Then come the entity, the count of partitions, and those.
fn read_element(
    scanner: &mut Scanner,
    content: &mut Content,
    number: u64,
    kind: ElementType,
    tags: u64,
) -> Result<(), MeshError> {
    let physical = if tags > 0 { scanner.int()?.unsigned_abs() } else { 0 };
    (1..tags.min(3)).try_for_each(|_| scanner.int().map(drop))?;
    // A ghost cell has the partition that sees it as a negative number.
    let partitions =
        (3..tags).map(|_| scanner.int().map(i64::unsigned_abs)).collect::<Result<Vec<_>, _>>()?;
    content.note_partitions(kind, partitions);
    content.read_element(scanner, number, kind, (physical != 0).then_some(physical).as_slice())
}
