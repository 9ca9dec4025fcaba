/** A black-box rig for any UDP forwarder on loopback: a load, a driver that times it, and processes to drive. */
@NullMarked
package dev.shredmesh.bench.rig;

import org.jspecify.annotations.NullMarked;
