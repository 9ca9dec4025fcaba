/** The file commands. The running node does the work; these give it orders and show its progress. */
@NullMarked
package dev.shredmesh.node.cli.file;

import org.jspecify.annotations.NullMarked;
