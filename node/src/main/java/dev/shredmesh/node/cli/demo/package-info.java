/** The demo: three real nodes on loopback, a leader that misbehaves as networks do, and a check of all that comes out. */
@NullMarked
package dev.shredmesh.node.cli.demo;

import org.jspecify.annotations.NullMarked;
