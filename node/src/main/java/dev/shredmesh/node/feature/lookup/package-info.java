/** Address lookup tables: fetched from RPC, kept in a bounded cache that outlives the process, and read without waiting. */
@NullMarked
package dev.shredmesh.node.feature.lookup;

import org.jspecify.annotations.NullMarked;
