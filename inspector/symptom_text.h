// A symptom, and what a driver makes of it, as text and as JSON.
#pragma once

#include "analysis/symptom/check.h"

namespace glw::inspector {

// `bounds` are those of its samples.
std::string symptom_text(const replay::symptom::Symptom& symptom, const gl::Rect& bounds);

std::string diagnosis_text(const replay::symptom::Diagnosis& diagnosis,
                           const replay::symptom::Symptom& symptom);
std::string diagnosis_json(const replay::symptom::Diagnosis& diagnosis,
                           const replay::symptom::Symptom& symptom);

}  // namespace glw::inspector
