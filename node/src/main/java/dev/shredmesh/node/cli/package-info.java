/** The command line. */
@NullMarked
package dev.shredmesh.node.cli;

import org.jspecify.annotations.NullMarked;
