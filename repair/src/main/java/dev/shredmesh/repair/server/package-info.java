/**
 * Answers validators' repair requests from the cache. {@link dev.shredmesh.repair.server.RepairServer} shows a request's
 * whole path; what a flood can make it spend is bounded before any signature is checked.
 */
@NullMarked
package dev.shredmesh.repair.server;

import org.jspecify.annotations.NullMarked;
