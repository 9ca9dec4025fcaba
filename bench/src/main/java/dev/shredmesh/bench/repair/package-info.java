/** Benchmarks of repair: the server under floods beside forwarding, and the client's tick and slot lag. */
@NullMarked
package dev.shredmesh.bench.repair;

import org.jspecify.annotations.NullMarked;
