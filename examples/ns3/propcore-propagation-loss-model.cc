#include "propcore-propagation-loss-model.h"

#include <ns3/abort.h>
#include <ns3/double.h>
#include <ns3/mobility-model.h>
#include <ns3/pointer.h>
#include <ns3/string.h>

#include <algorithm>
#include <cmath>
#include <iostream>
#include <vector>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PropcorePropagationLossModel);

TypeId
PropcorePropagationLossModel::GetTypeId()
{
    using Self = PropcorePropagationLossModel;
    static TypeId id =
        TypeId("ns3::PropcorePropagationLossModel")
            .SetParent<PropagationLossModel>()
            .SetGroupName("Propagation")
            .AddConstructor<Self>()
            .AddAttribute("Model",
                          "The name of a propcore model, or a sum of names.",
                          StringValue("free_space"),
                          MakeStringAccessor(&Self::SetModel),
                          MakeStringChecker())
            .AddAttribute("Parameters",
                          "The model's parameters, as a JSON object.",
                          StringValue("{}"),
                          MakeStringAccessor(&Self::SetParameters),
                          MakeStringChecker())
            .AddAttribute("ChannelConditionModel",
                          "If set, it gives each link's los.",
                          PointerValue(),
                          MakePointerAccessor(&Self::SetChannelConditionModel),
                          MakePointerChecker<ChannelConditionModel>())
            .AddAttribute("MinDistance",
                          "A shorter link is taken to be this long (m).",
                          DoubleValue(0),
                          MakeDoubleAccessor(&Self::m_minDistance),
                          MakeDoubleChecker<double>(0));
    return id;
}

void
PropcorePropagationLossModel::SetModel(std::string name)
{
    m_name = name;
    m_model.reset();
}

void
PropcorePropagationLossModel::SetParameters(std::string json)
{
    m_parameters = json;
    m_model.reset();
}

void
PropcorePropagationLossModel::SetChannelConditionModel(Ptr<ChannelConditionModel> conditions)
{
    m_conditions = conditions;
    m_model.reset();
}

uint64_t
PropcorePropagationLossModel::GetLinksOutside() const
{
    return m_linksOutside;
}

void
PropcorePropagationLossModel::Open() const
{
    std::vector<const char*> inputs{"distance_m"};
    if ((m_passesTxHeight = m_parameters.find("\"tx_height_m\"") == std::string::npos))
    {
        inputs.push_back("tx_height_m");
    }
    if ((m_passesRxHeight = m_parameters.find("\"rx_height_m\"") == std::string::npos))
    {
        inputs.push_back("rx_height_m");
    }
    if (m_conditions)
    {
        inputs.push_back("los");
    }
    propcore_signature signature = PROPCORE_SIGNATURE_INIT;
    signature.input_count = inputs.size();
    signature.inputs = inputs.data();
    propcore_model* model;
    propcore_info info = PROPCORE_INFO_INIT;
    if (propcore_open_with(m_name.c_str(), m_parameters.c_str(), &signature, &model) < 0 ||
        propcore_describe(model, &info) < 0)
    {
        NS_FATAL_ERROR(propcore_last_error());
    }
    m_model.reset(model);
    m_isSlant = info.distance_is_slant;
}

double
PropcorePropagationLossModel::DoCalcRxPower(double txPowerDbm,
                                            Ptr<MobilityModel> a,
                                            Ptr<MobilityModel> b) const
{
    if (!m_model)
    {
        Open();
    }
    const Vector from = a->GetPosition();
    const Vector to = b->GetPosition();
    const double dx = to.x - from.x;
    const double dy = to.y - from.y;
    const double dz = m_isSlant ? to.z - from.z : 0;

    double inputs[4];
    double* next = inputs;
    *next++ = std::max(std::sqrt(dx * dx + dy * dy + dz * dz), m_minDistance);
    if (m_passesTxHeight)
    {
        *next++ = std::max(from.z, to.z);
    }
    if (m_passesRxHeight)
    {
        *next++ = std::min(from.z, to.z);
    }
    if (m_conditions)
    {
        *next++ = m_conditions->GetChannelCondition(a, b)->IsLos();
    }

    double lossDb;
    const int status = propcore_evaluate_link(m_model.get(), inputs, &lossDb);
    NS_ABORT_MSG_IF(status < 0, "from " << from << " to " << to << ": " << propcore_last_error());
    if (status > 0 && m_linksOutside++ == 0)
    {
        std::clog << "warning: " << propcore_last_error() << " (first from " << from << " to " << to
                  << ")" << std::endl;
    }
    return txPowerDbm - lossDb;
}

int64_t
PropcorePropagationLossModel::DoAssignStreams(int64_t stream)
{
    return m_conditions ? m_conditions->AssignStreams(stream) : 0;
}

} // namespace ns3
