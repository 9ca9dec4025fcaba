/** What checking a certificate costs. */
@NullMarked
package dev.shredmesh.bench.finality;

import org.jspecify.annotations.NullMarked;
