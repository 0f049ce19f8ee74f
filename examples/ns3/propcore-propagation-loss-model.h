#ifndef PROPCORE_PROPAGATION_LOSS_MODEL_H
#define PROPCORE_PROPAGATION_LOSS_MODEL_H

#include <ns3/channel-condition-model.h>
#include <ns3/propagation-loss-model.h>

#include <memory>
#include <propcore.h>
#include <string>

namespace ns3
{

/**
 * The median loss of any propcore model, chosen by the attributes Model and Parameters.
 *
 * The higher node is the base station. A height given in Parameters wins over the node's own.
 * The model opens at the first link, and again after Model, Parameters or ChannelConditionModel
 * changes. An impossible link, such as one of zero length, stops the simulation with the reason.
 */
class PropcorePropagationLossModel : public PropagationLossModel
{
  public:
    static TypeId GetTypeId();

    /** \return how many links so far lay outside the model's valid range */
    uint64_t GetLinksOutside() const;

  private:
    double DoCalcRxPower(double txPowerDbm,
                         Ptr<MobilityModel> a,
                         Ptr<MobilityModel> b) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    void SetModel(std::string name);
    void SetParameters(std::string json);
    void SetChannelConditionModel(Ptr<ChannelConditionModel> conditions);
    void Open() const;

    std::string m_name;
    std::string m_parameters;
    Ptr<ChannelConditionModel> m_conditions;
    double m_minDistance;

    mutable std::unique_ptr<propcore_model, void (*)(propcore_model*)> m_model{nullptr,
                                                                               propcore_close};
    mutable bool m_isSlant;
    mutable bool m_passesTxHeight;
    mutable bool m_passesRxHeight;
    mutable uint64_t m_linksOutside{0};
};

} // namespace ns3

#endif
