// The kernels that carry light through the lattice. Probes gather what the sky and the surfels send, and surfels send
// on what their probes have gathered. Each invocation writes only to its own node, so the order is of no account.

// import "gather.wgsl"
// import "scatter.wgsl"
// import "smooth.wgsl"
