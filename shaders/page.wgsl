// Consecutive cells of the mesh, which stay on the device.
//
// A mesh that outgrows one binding has several pages. A kernel then runs once a page, and passes over the
// cells of the others.

@group(0) @binding(0) var<storage, read> page: array<Cell>;

fn on_page(number: u32) -> bool {
    return number >= page[0].number && number - page[0].number < arrayLength(&page);
}

fn cell_numbered(number: u32) -> Cell {
    return page[number - page[0].number];
}
