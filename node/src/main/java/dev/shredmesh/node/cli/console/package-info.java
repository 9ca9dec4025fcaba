/** What commands share: how they find their settings and their node, and how they print. */
@NullMarked
package dev.shredmesh.node.cli.console;

import org.jspecify.annotations.NullMarked;
