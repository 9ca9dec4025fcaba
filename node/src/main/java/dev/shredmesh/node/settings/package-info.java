/** What the operator types: the environment, env files and their values, and the error for getting one wrong. */
@NullMarked
package dev.shredmesh.node.settings;

import org.jspecify.annotations.NullMarked;
