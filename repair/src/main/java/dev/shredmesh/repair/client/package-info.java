/** The repair client: what is missing, when to ask for it, and whom. */
@NullMarked
package dev.shredmesh.repair.client;

import org.jspecify.annotations.NullMarked;
