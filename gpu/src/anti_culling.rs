use masked_occlusion::anti_culling::{Classifier, Verdict};

use crate::box_tests::{BoxKernel, Camera};
use crate::kernel::Gpu;
use crate::memory::Array;
use crate::read_back::ReadBacks;
use crate::{DepthPyramid, Error, Scene, Ticket};

/// The keep-or-drop test of a [`Classifier`], as a compute kernel. Give it a scene of the instances from earlier
/// frames.
///
#[doc = example!(
    "let mut anti_culling = AntiCulling::new(&device)?;",
    "anti_culling.run(&mut encoder, &scene, &Classifier::for_instances(&view, &KeepOptions::new())?, None)?;",
    "assert!(anti_culling.verdicts().size() >= 4);",
)]
#[derive(Debug)]
pub struct AntiCulling {
    gpu: Gpu,
    classify: BoxKernel,
    verdicts: Array<u32>,
    /// How many verdicts the last run wrote.
    count: u32,
    read_backs: ReadBacks,
}

impl AntiCulling {
    /// Compiles the kernel. [`AntiCulling`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::LimitTooLow`].
    pub fn new(device: &wgpu::Device) -> Result<Self, Error> {
        let gpu = Gpu::new(device)?;
        Ok(Self {
            classify: BoxKernel::new(
                &gpu,
                shader!("instance", "scene", "levels", "boxes", "near_boxes", "occlusion", "classify"),
                "classify",
            ),
            verdicts: Array::new(&gpu, "verdicts"),
            count: 0,
            read_backs: ReadBacks::default(),
            gpu,
        })
    }

    /// Classifies every instance. A box within rounding of a plane is kept, and an empty slot is `Seen`.
    ///
    /// With a pyramid, whatever a [`Pass`](crate::Pass) culls with that pyramid is kept. The CPU's box query culls more
    /// than a pyramid does, so if you cull on the CPU, classify on the CPU too. [`AntiCulling`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPyramid`].
    pub fn run(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        scene: &Scene,
        classifier: &Classifier,
        pyramid: Option<&DepthPyramid>,
    ) -> Result<(), Error> {
        let camera = Camera::classifying(classifier, pyramid)?;
        self.count = scene.instance_count();
        self.verdicts.reserve(&self.gpu, self.count);
        self.classify.run(encoder, scene, camera, pyramid, [(&self.verdicts).into()]);
        Ok(())
    }

    /// A [`Verdict`] for each instance as a `u32`: 0 to drop it, and anything else to keep it. It is a storage
    /// buffer, which a run replaces if it must grow. [`AntiCulling`] has an example.
    #[must_use]
    pub const fn verdicts(&self) -> &wgpu::Buffer {
        &self.verdicts.buffer
    }

    /// Starts copying the last run's verdicts to the CPU. While four earlier read-backs have not been
    /// [taken](Self::take_read_back), it records nothing and returns `None`.
    ///
    #[doc = example!(
        "let mut anti_culling = AntiCulling::new(&device)?;",
        "let tickets = [(); 5].map(|()| anti_culling.request_read_back(&mut encoder));",
        "assert!(tickets[0] < tickets[3] && tickets[4].is_none());",
    )]
    #[must_use = "the ticket tells which frame the verdicts are of"]
    pub fn request_read_back(&mut self, encoder: &mut wgpu::CommandEncoder) -> Option<Ticket> {
        self.read_backs.request(&self.gpu, encoder, &self.verdicts.buffer, self.count)
    }

    /// Replaces `verdicts` with the oldest read-back and returns its ticket, or `None` if that has not
    /// arrived. It never waits. Read-backs arrive as the engine submits later frames or polls the device.
    ///
    /// # Errors
    ///
    /// [`Error::ReadBackFailed`], after which that read-back is gone.
    ///
    #[doc = example!(
        "let (mut anti_culling, mut verdicts) = (AntiCulling::new(&device)?, Vec::new());",
        "let ticket = anti_culling.request_read_back(&mut encoder);",
        "assert_eq!(anti_culling.take_read_back(&mut verdicts)?, None);",
        "queue.submit([encoder.finish()]);",
        "",
        "// Some frames later.",
        "# device.poll(wgpu::PollType::wait_indefinitely())?;",
        "assert_eq!(anti_culling.take_read_back(&mut verdicts)?, ticket);",
        "# let encoder = device.create_command_encoder(&Default::default());",
    )]
    pub fn take_read_back(&mut self, verdicts: &mut Vec<Verdict>) -> Result<Option<Ticket>, Error> {
        let verdict_of = |&word: &u32| match word {
            word if word == Verdict::Seen as u32 => Verdict::Seen,
            word if word == Verdict::Occluded as u32 => Verdict::Occluded,
            _ => Verdict::Outside,
        };
        self.read_backs.take(|words| {
            verdicts.clear();
            verdicts.extend(words.iter().map(verdict_of));
        })
    }
}
