"""Released names of campaigns that have left their modules."""

OLD_NAMES = {
    "jobs.worker:digest": "common._cache",
    "scripts.worker:digest": "common._cache",
    "scripts.campaign.cases:GUST_START": "jobs._campaign.conditions",
    "scripts.campaign.cases:WindOrder": "_compat.campaign",
    "scripts.campaign.cases:CampaignCase": "_compat.campaign",
    "scripts.campaign.report:summarise": "jobs._campaign.summary",
    "scripts.campaign_cases:GUST_START": "jobs._campaign.conditions",
    "scripts.campaign_cases:WindOrder": "_compat.campaign",
    "scripts.campaign_cases:CampaignCase": "_compat.campaign",
    "scripts.campaign_report:summarise": "jobs._campaign.summary",
}
