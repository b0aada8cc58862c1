//! Where everything stands.

use glam::{Mat4, Vec3, Vec4};

use crate::random::Random;
use crate::shapes::Shape;
use crate::{Instance, Kind};

/// From the middle of one street to the middle of the next.
pub(crate) const BLOCK_PITCH: f32 = 64.0;
/// The side of a block from kerb to kerb, and of the part inside its pavement.
const PAVED_SIDE: f32 = 50.0;
const BUILT_SIDE: f32 = 42.0;
const KERB_HEIGHT: f32 = 0.15;
const PARK_CHANCE: f32 = 0.12;

type Colour = [u8; 3];
const GRASS: Colour = [128, 160, 104];
const ASPHALT: Colour = [78, 82, 92];
const PAVING: Colour = [170, 168, 164];
const IRON: Colour = [58, 64, 72];
const WOOD: Colour = [150, 104, 66];
const LEAVES: &[Colour] = &[[84, 140, 76], [108, 156, 72], [66, 122, 84]];
const PAINTS: &[Colour] = &[[200, 66, 58], [62, 112, 184], [232, 232, 228], [236, 188, 70], [70, 150, 146]];
const WALLS: &[Colour] =
    &[[226, 208, 180], [196, 132, 108], [176, 188, 200], [232, 226, 214], [148, 162, 178], [212, 172, 128]];

const COMPASS: [Vec3; 4] = [Vec3::X, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z];

pub(crate) fn lay_out(seed: u64, blocks: u32) -> Vec<Instance> {
    let mut site = Site { random: Random::new(seed), instances: Vec::new() };
    site.slab(Kind::Ground, GRASS, Vec3::NEG_Y * 0.25, (blocks + 8) as f32 * BLOCK_PITCH);
    for row in 0..blocks {
        for column in 0..blocks {
            site.block(Vec3::new(cell_centre(column, blocks), 0.0, cell_centre(row, blocks)) * BLOCK_PITCH);
        }
    }
    site.instances
}

/// The middle of one of `count` unit cells in a row centred on 0.
fn cell_centre(index: u32, count: u32) -> f32 {
    index as f32 - (count - 1) as f32 / 2.0
}

/// Scales a mesh, turns its z axis to the level unit vector `facing`, and moves it to `position`.
fn pose(position: Vec3, facing: Vec3, scale: Vec3) -> Mat4 {
    let (x, z) = (Vec3::Y.cross(facing) * scale.x, facing * scale.z);
    Mat4::from_cols(x.extend(0.0), Vec4::Y * scale.y, z.extend(0.0), position.extend(1.0))
}

struct Site {
    random: Random,
    instances: Vec<Instance>,
}

impl Site {
    fn block(&mut self, centre: Vec3) {
        let raised = centre.with_y(KERB_HEIGHT);
        self.slab(Kind::Street, ASPHALT, centre, BLOCK_PITCH);
        self.slab(Kind::Street, PAVING, raised, PAVED_SIDE);
        if self.random.chance(PARK_CHANCE) {
            self.park(raised + Vec3::Y * 0.1);
        } else {
            self.buildings(raised);
        }
        for outward in COMPASS {
            self.kerbside(centre + outward * (PAVED_SIDE / 2.0), outward);
        }
    }

    /// Large lots get tall buildings, and small lots low ones around a courtyard.
    fn buildings(&mut self, centre: Vec3) {
        let (lots, shapes, [lowest, highest]) = self.random.pick(&[
            (2, [Shape::Box, Shape::Stepped, Shape::Winged, Shape::Tower], [20.0, 64.0]),
            (3, [Shape::Box, Shape::Gabled, Shape::Gabled, Shape::Winged], [10.0, 24.0]),
        ]);
        let lot_side = BUILT_SIDE / lots as f32;
        for lot in 0..lots * lots {
            let offset = Vec3::new(cell_centre(lot % lots, lots), 0.0, cell_centre(lot / lots, lots)) * lot_side;
            if offset == Vec3::ZERO {
                self.tree(centre);
                continue;
            }
            let [width, depth] = [(); 2].map(|()| lot_side * self.random.between(0.86, 0.99));
            let size = Vec3::new(width, self.random.between(lowest, highest), depth);
            let (shape, colour) = (self.random.pick(&shapes), self.random.pick(WALLS));
            let transform = pose(centre + offset, self.random.pick(&COMPASS), size);
            self.place(Kind::Building, shape, colour, transform);
        }
    }

    fn park(&mut self, centre: Vec3) {
        const ROWS: u32 = 5;
        self.slab(Kind::Street, GRASS, centre, BUILT_SIDE);
        for plot in 0..ROWS * ROWS {
            let [x, z] = [plot % ROWS, plot / ROWS].map(|i| cell_centre(i, ROWS) + self.random.between(-0.3, 0.3));
            if self.random.chance(0.7) {
                self.tree(centre + Vec3::new(x, 0.0, z) * (BUILT_SIDE / ROWS as f32));
            }
        }
    }

    /// Furnishes the pavement inside the kerb whose middle is at `kerb`, and parks cars outside it.
    fn kerbside(&mut self, kerb: Vec3, outward: Vec3) {
        const SLOTS: u32 = 8;
        for slot in 0..SLOTS {
            let at = kerb + Vec3::Y.cross(outward) * (cell_centre(slot, SLOTS) * 5.6);
            let on_pavement = (at - outward).with_y(KERB_HEIGHT);
            let furniture = [None, None, Some((Shape::Bench, WOOD)), Some((Shape::Bin, IRON))];
            match if slot % 3 == 0 { Some((Shape::Lamp, IRON)) } else { self.random.pick(&furniture) } {
                Some((shape, colour)) => self.place(Kind::Prop, shape, colour, pose(on_pavement, outward, Vec3::ONE)),
                None => self.tree(on_pavement),
            }
            if self.random.chance(0.5) {
                let paint = self.random.pick(PAINTS);
                self.place(Kind::Prop, Shape::Car, paint, pose(at + outward * 1.2, outward, Vec3::ONE));
            }
        }
    }

    fn tree(&mut self, position: Vec3) {
        let facing = Vec3::new(self.random.between(-1.0, 1.0), 0.0, 1.0).normalize();
        let (scale, colour) = (self.random.between(0.8, 1.3), self.random.pick(LEAVES));
        self.place(Kind::Prop, Shape::Tree, colour, pose(position, facing, Vec3::splat(scale)));
    }

    /// A square, one metre thick, with the middle of its upper face at `top`.
    fn slab(&mut self, kind: Kind, colour: Colour, top: Vec3, side: f32) {
        self.place(kind, Shape::Box, colour, pose(top - Vec3::Y, Vec3::Z, Vec3::new(side, 1.0, side)));
    }

    fn place(&mut self, kind: Kind, shape: Shape, colour: Colour, transform: Mat4) {
        self.instances.push(Instance { mesh: shape as usize, transform, kind, colour });
    }
}
