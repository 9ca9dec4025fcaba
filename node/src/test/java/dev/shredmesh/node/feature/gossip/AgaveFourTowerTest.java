package dev.shredmesh.node.feature.gossip;

import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;

@OnAgave(Shape.FOUR_TOWER)
class AgaveFourTowerTest extends AmongFourValidators {}
